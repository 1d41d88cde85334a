// Holds one scene, and draws pictures of it.
import type { Viewer } from "@core/depthlab.js";
import { expose } from "comlink";
import type { Look, Point, Pose, Reach, SceneData, Spot } from "../model";
import { core, runtime, transferAll } from "./runtime";

let viewer: Viewer | undefined;

function loaded(): Viewer {
  if (!viewer) throw new Error("There is no scene to render");
  return viewer;
}

const api = {
  ...runtime,

  load(data: SceneData): void {
    viewer?.free();
    viewer = undefined;
    viewer = new core.Viewer(core.Scene.fromData([data]));
  },

  compareWith(original: SceneData): void {
    loaded().compareWith(core.Scene.fromData([original]));
  },

  draw(pose: Pose, look: Look, maxPixels: number, reach?: Reach): ImageData {
    return transferAll(loaded().draw(pose, look, maxPixels, reach));
  },

  locate(pose: Pose, { across, down }: Point): Spot | undefined {
    return viewer?.trace(pose, across, down);
  },
};

export type RenderApi = typeof api;
expose(api);
