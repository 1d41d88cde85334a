// A rig from above, in a corner of the picture: its cameras, the path through them, and where the viewpoint is.

import { byId } from "../dom";
import { clamp, type Mark, type Plan } from "../model";
import type { AppStore } from "../state/app";
import { followsCamera } from "../state/sides";

/** The canvas's size and margin, and a camera's length, in its pixels. */
const [WIDTH, HEIGHT, MARGIN, CAMERA] = [264, 168, 36, 22];
const COLOURS = { path: "#ffffff88", view: "#ffffff", bare: "#ffffff66", eye: "#ffc247" };

type Place = (mark: Mark) => [number, number];

/** From the plan to the canvas, so that all cameras fit. Ahead is up. */
function fitting({ cameras, path }: Plan): Place {
  const [across, ahead] = [0, 1].map((axis) => {
    const all = [...cameras, ...path].map(({ at }) => at[axis] ?? 0);
    const [least, most] = [Math.min(...all), Math.max(...all)];
    return {
      middle: (least + most) / 2,
      room: ((axis ? HEIGHT : WIDTH) - 2 * MARGIN) / (most - least || 1e-9),
    };
  }) as [{ middle: number; room: number }, { middle: number; room: number }];
  const scale = Math.min(across.room, ahead.room);
  return ({ at }) => [
    WIDTH / 2 + scale * (at[0] - across.middle),
    HEIGHT / 2 - scale * (at[1] - ahead.middle),
  ];
}

/** A wedge that opens the way the camera looks. */
function drawCamera(
  context: CanvasRenderingContext2D,
  place: Place,
  mark: Mark,
  colour: string,
  length: number,
) {
  const [[x, y], angle] = [place(mark), Math.atan2(-mark.heading[1], mark.heading[0])];
  context.beginPath();
  context.moveTo(x, y);
  context.arc(x, y, length, angle - 0.4, angle + 0.4);
  context.fillStyle = colour;
  context.fill();
}

export function mountPlan(store: AppStore): void {
  const canvas = Object.assign(byId("plan", HTMLCanvasElement), { width: WIDTH, height: HEIGHT });
  store.watch(["opened", "pose", "swayed", "mode"], (state) => {
    const [plan, context] = [state.opened?.plan, canvas.getContext("2d")];
    canvas.hidden = !plan || !followsCamera(state.mode);
    if (!plan || !context || canvas.hidden) return;
    const place = fitting(plan);
    context.clearRect(0, 0, WIDTH, HEIGHT);
    context.beginPath();
    for (const mark of plan.path) context.lineTo(...place(mark));
    Object.assign(context, { strokeStyle: COLOURS.path, lineWidth: 2 }).stroke();
    for (const mark of plan.cameras) {
      const isView = mark.position !== undefined;
      drawCamera(context, place, mark, isView ? COLOURS.view : COLOURS.bare, isView ? CAMERA : 0.6 * CAMERA);
    }
    const [first = 0, last = 0] = [plan.path[0]?.position, plan.path.at(-1)?.position];
    const share = clamp(((state.swayed ?? state).pose.x - first) / (last - first || 1), { min: 0, max: 1 });
    const eye = plan.path[Math.round(share * (plan.path.length - 1))];
    if (eye) drawCamera(context, place, eye, COLOURS.eye, 1.5 * CAMERA);
  });
}
