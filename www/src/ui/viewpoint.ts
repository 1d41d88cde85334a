// Moving the camera: the slider under the picture.

import { byId, make } from "../dom";
import type { Pose } from "../model";
import type { AppStore } from "../state/app";
import { cameraPositions, moveCamera, restingPose, travel } from "../state/camera";

function mountSlider(store: AppStore): void {
  const slider = byId("viewpoint", HTMLInputElement);
  slider.addEventListener("input", () => moveCamera(store, { x: slider.valueAsNumber }));
  // A thumb that moves by itself can be neither grabbed nor read aloud.
  slider.addEventListener("focus", () => store.set({ sway: false }));

  store.watch(["opened"], ({ opened }) => {
    const { min, max } = travel(opened?.frames[0]);
    Object.assign(slider, { min, max });
    const cameras = cameraPositions(opened?.frames[0]);
    const marks = cameras.map((position, index) => {
      const side = index === 0 ? "Left camera" : index === cameras.length - 1 ? "Right camera" : "";
      const name = opened?.plan?.cameras.find((camera) => camera.position === position)?.name ?? "";
      // There is room for the ends of a few names.
      const short = name.length > 7 ? `…${name.slice(-6)}` : name;
      const label = name && (side || cameras.length <= 4) ? short : cameras.length === 1 ? "Camera" : side;
      const mark = make("span", { title: name }, label);
      mark.style.left = `${(100 * (position - min)) / (max - min)}%`;
      return mark;
    });
    byId("camera-marks").replaceChildren(...marks);
  });
  store.watch(["opened", "pose", "swayed"], (state) => {
    slider.valueAsNumber = (state.swayed ?? state).pose.x;
  });
}

export function mountViewpoint(store: AppStore): void {
  mountSlider(store);
  byId("recentre").addEventListener("click", () => {
    moveCamera(store, { x: restingPose(store.state.opened?.frames[0]).x, y: 0, z: 0 });
  });
  // The hint has done its work once the camera has moved in any scene.
  let first: { opened: unknown; pose: Pose } | undefined;
  let hasMoved = false;
  store.watch(["opened", "pose", "mode", "zoom"], ({ opened, pose, mode, zoom }) => {
    if (!first || opened !== first.opened) first = { opened, pose };
    hasMoved ||= opened !== undefined && pose !== first.pose;
    byId("hint").hidden = hasMoved || !opened || mode !== "view" || zoom.scale > 1;
  });
}
