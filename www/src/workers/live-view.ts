// Keeps a picture in step with a scene and a pose that change faster than frames can be drawn.
import { Easel, newestOnly, type Shot } from "./easel";

export class LiveView {
  readonly show: (shot: Shot) => void;

  constructor(onFrame: (frame: ImageData, shot: Shot) => void, onError: (error: unknown) => void) {
    const easel = new Easel("live view");
    this.show = newestOnly((shot) => easel.draw(shot).then((frame) => onFrame(frame, shot), onError));
  }
}
