// The "Download" dialog.
import type { Remote } from "comlink";
import { make } from "../dom";
import { explain, formatCount } from "../format";
import type { Coded, Pose, SceneData } from "../model";
import { saveFile, sceneName } from "../share/save";
import type { AppStore } from "../state/app";
import { codedIn, whenCoded } from "../state/share";
import type { Lab } from "../workers/lab.worker";
import { runJob } from "../workers/pool";
import { button, openDialog } from "./dialog";

interface Download {
  label: string;
  /** What follows the scene's name in the file's. */
  ending: string;
  make(lab: Remote<Lab>, coded: Coded, frame: SceneData, pose: Pose): Promise<Uint8Array>;
}

async function dlab(lab: Remote<Lab>, { file }: Coded): Promise<Uint8Array> {
  if (await lab.isDlab(file.slice(0, 16))) return file;
  throw new Error("This codec makes no .dlab file. Choose another, or download the decoded depth");
}

function depthAs(extension: string, label = extension.toUpperCase()): Download {
  return { label, ending: `-depth.${extension}`, make: (lab, _, frame) => lab.depthFile(frame, extension) };
}

const GROUPS: [title: string, help: string, downloads: Download[]][] = [
  [
    "Compressed file",
    "A .dlab file, which opens here and on the command line.",
    [
      { label: "Depth only", ending: "-depth.dlab", make: dlab },
      {
        label: "With photos",
        ending: ".dlab",
        make: async (lab, coded) => coded.whole ?? lab.sceneFile(coded.frames, await dlab(lab, coded)),
      },
    ],
  ],
  [
    "Decoded depth",
    "The values themselves. PNG has 16 bits if the map has over 8.",
    ["png", "pfm", "npy"].map((kind) => depthAs(kind)),
  ],
  [
    "3D view",
    "A still PNG, or one that loops around this viewpoint.",
    [
      { label: "Picture", ending: "-view.png", make: (lab, _, frame, pose) => lab.viewFile(frame, pose) },
      {
        label: "Animation",
        ending: "-loop.png",
        make: (lab, { frames }, _, pose) => lab.animationFile(frames, pose),
      },
    ],
  ],
  ["Point cloud", "Coloured points for MeshLab, Blender or Open3D.", [depthAs("ply")]],
];

export function openDownloads(store: AppStore): void {
  const status = make("p", { className: "help outcome", role: "status" });
  const download = async ({ ending, make: produce }: Download) => {
    status.textContent = "Making the file…";
    try {
      const state = await whenCoded(store);
      const coded = codedIn(state);
      const frame = coded.frames[state.frame] ?? coded.frames[0];
      const file = await runJob((lab) => produce(lab, coded, frame, state.pose));
      const name = sceneName(state) + ending;
      saveFile(name, file);
      status.textContent = `Saved ${name}: ${formatCount(file.length)} bytes.`;
    } catch (error) {
      status.textContent = explain(error);
    }
  };
  const groups = GROUPS.map(([title, help, downloads]) =>
    make(
      "div",
      { className: "download-group", role: "group", ariaLabel: title },
      make("div", {}, make("h3", {}, title), make("p", { className: "help" }, help)),
      make(
        "div",
        { className: "buttons" },
        ...downloads.map((one) => button(one.label, () => download(one))),
      ),
    ),
  );
  openDialog("Download", ...groups, status);
}
