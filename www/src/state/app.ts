// All that the page knows: the settings that a link restores, and what follows from them.
import type { NamedFile } from "../files/gather";
import type { Coded, Film, Frames, Hints, Overlay, Place, Shown } from "../model";
import type { Settings } from "./settings";
import type { Store } from "./store";

export interface Upload {
  files: NamedFile[];
  places: Place[];
  hints: Hints;
}

export interface Failure {
  text: string;
  /** Other ways to read the user's files, each of which fixes it. */
  remedies: { label: string; upload: Upload }[];
}

/** A scene before coding. */
export interface Opened extends Shown {
  /** For a scene that came coded: the result that it began as. */
  sent?: Coded;
  /** The photos that its depth was estimated from. */
  photos?: Frames;
  /** The videos whose first frame it is. */
  film?: Film;
  /** The files that it was read from. */
  upload?: Upload;
  /** The address that it was fetched from. */
  hosted?: string;
}

export interface State extends Settings {
  /** The user's latest files, kept even if they did not open, so that their roles can be corrected. */
  upload?: Upload;
  asRead?: Opened;
  /** `asRead`, with near and far swapped if the settings say so. */
  opened?: Opened;
  /** The newest result for `opened`. It lags behind the settings while `progress` is set. */
  coded?: Coded;
  /** The newest result for the left side, if that is a codec. */
  leftCoded?: Coded;
  /** Whether `leftCoded` lags behind the settings. */
  leftBusy?: boolean;
  /** A small copy of the large scene that is being opened. */
  preview?: Shown;
  /** Of a film: the frame that is wanted, the reels that are coded so far, and the frame at hand. */
  moment?: number;
  reels?: Uint8Array[];
  live?: { at: number; original: Shown; decoded?: Shown };
  /** Where swaying has taken the camera for the moment. */
  swayed?: Pick<Settings, "pose" | "orbit">;
  drawnOverlay?: { kind: Overlay["kind"]; picture: ImageData };
  /** The decoded depth so far, while a decoder that iterates is at work. */
  draft?: ImageData;
  /** Whether a sequence is running. */
  playing?: boolean;
  /** What is being opened, in words. */
  opening?: string;
  /** The fraction done, while coding. */
  progress?: number;
  error?: Failure;
}

export type AppStore = Store<State>;
