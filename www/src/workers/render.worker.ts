// Holds the renderer of one scene, and draws frames of it.
import { Renderer, Scene } from "@core/depthlab.js";
import { expose } from "comlink";
import type { Pose, SceneData } from "../model";
import { handOver, runtime, withFreed } from "./runtime";

let renderer: Renderer | undefined;

const painter = {
  ...runtime,

  load(data: SceneData, maxPixels: number): void {
    renderer?.free();
    renderer = undefined;
    renderer = withFreed(Scene.fromData([data]), (scene) => new Renderer(scene, maxPixels));
  },

  render(pose: Pose): ImageData {
    if (!renderer) throw new Error("There is no scene to render");
    return handOver(renderer.render(pose));
  },
};

export type Painter = typeof painter;
expose(painter);
