// The script of a saved HTML file: see share/standalone.ts. It uses no workers, which `file:` pages may not start.
import init, { Renderer, Scene } from "@core/depthlab.js";
import { byId, paint } from "../dom";
import { explain } from "../format";
import { clamp, type Pose, type SceneData } from "../model";
import { POSE_RANGES } from "../state/settings";

const MAX_PIXELS = 600_000;
const FRAMES_PER_SECOND = 15;

const canvas = document.querySelector("canvas") as HTMLCanvasElement;
const slider = document.querySelector("input") as HTMLInputElement;
const pause = document.querySelector("button") as HTMLButtonElement;
const status = document.querySelector("span") as HTMLElement;

async function unpacked(id: string): Promise<Uint8Array> {
  const bytes = Uint8Array.from(atob(byId(id).textContent ?? ""), (character) => character.charCodeAt(0));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

function rendererOf(frame: SceneData | undefined): Renderer {
  const scene = Scene.fromData([frame]);
  const renderer = new Renderer(scene, MAX_PIXELS);
  scene.free();
  return renderer;
}

async function play(): Promise<void> {
  await init({ module_or_path: await unpacked("core") });
  const frames: SceneData[] = Scene.decode(await unpacked("scene")).toData();
  const pose: Pose = JSON.parse(byId("pose").textContent ?? "");
  let [renderer, frame, request] = [rendererOf(frames[0]), 0, 0];
  const draw = () => {
    cancelAnimationFrame(request);
    request = requestAnimationFrame(() => {
      paint(canvas, renderer.render({ ...pose, x: slider.valueAsNumber }));
      canvas.dataset.viewpoint = slider.value;
    });
  };
  slider.addEventListener("input", draw);

  let start = { clientX: 0, clientY: 0, x: 0, y: 0 };
  canvas.addEventListener("pointerdown", ({ clientX, clientY, pointerId }) => {
    start = { clientX, clientY, x: slider.valueAsNumber, y: pose.y };
    canvas.setPointerCapture(pointerId);
  });
  canvas.addEventListener("pointermove", ({ clientX, clientY, pointerId }) => {
    if (!canvas.hasPointerCapture(pointerId)) return;
    const perPixel = (Number(slider.max) - Number(slider.min)) / canvas.clientWidth;
    slider.valueAsNumber = start.x + (clientX - start.clientX) * perPixel;
    pose.y = clamp(start.y - (clientY - start.clientY) * perPixel, POSE_RANGES.y);
    draw();
  });

  if (frames.length > 1) {
    let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    Object.assign(pause, { hidden: false, textContent: playing ? "Pause" : "Play" });
    pause.addEventListener("click", () => {
      playing = !playing;
      pause.textContent = playing ? "Pause" : "Play";
    });
    setInterval(() => {
      if (!playing) return;
      frame = (frame + 1) % frames.length;
      renderer.free();
      renderer = rendererOf(frames[frame]);
      draw();
    }, 1000 / FRAMES_PER_SECOND);
  }
  status.textContent = "Drag to look around. Made with depthlab.";
  draw();
}

play().catch((error) => {
  status.textContent = explain(error);
});
