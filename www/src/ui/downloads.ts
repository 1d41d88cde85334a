// The "Download" dialog.
import type { Remote } from "comlink";
import { make } from "../dom";
import { explain, formatCount } from "../format";
import type { Coded, Pose, SceneData } from "../model";
import { saveFile, sceneName } from "../share/save";
import type { AppStore } from "../state/app";
import { codedIn, whenAllCoded, whenCoded } from "../state/share";
import type { Lab } from "../workers/lab.worker";
import { runJob } from "../workers/pool";
import { button, openDialog } from "./dialog";
import { type Saver, videoControls } from "./video-out";

interface Download {
  label: string;
  /** What follows the scene's name in the file's. */
  ending: string;
  /** Whether it holds all frames of a film. */
  isWhole?: boolean;
  make(lab: Remote<Lab>, coded: Coded, frame: SceneData, pose: Pose, name: string): Promise<Uint8Array>;
}

async function dlab(lab: Remote<Lab>, { file }: Coded): Promise<Uint8Array> {
  if (await lab.isDlab(file.slice(0, 16))) return file;
  if (file.length === 0) throw new Error("A video's colours stay in their own file. Download the depth only");
  throw new Error("This codec makes no .dlab file. Choose another, or download the decoded depth");
}

function depthAs(extension: string, label = extension.toUpperCase()): Download {
  return { label, ending: `-depth.${extension}`, make: (lab, _, frame) => lab.depthFile(frame, extension) };
}

function exported(label: string, ending: string): Download {
  return {
    label,
    ending,
    make: (lab, _, frame, __, name) => lab.exportFile(frame, ending.replace(/.*\./, ""), name),
  };
}

const GROUPS: [title: string, help: string, downloads: Download[]][] = [
  [
    "Compressed file",
    "A .dlab file, which opens here and on the command line.",
    [
      { label: "Depth only", ending: "-depth.dlab", make: dlab, isWhole: true },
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
    "Pictures",
    "This view, or the photo beside its depth, as 3D displays take it.",
    [
      { label: "Picture", ending: "-view.png", make: (lab, _, frame, pose) => lab.viewFile(frame, pose) },
      exported("RGB-D", "-rgbd.jpg"),
    ],
  ],
  [
    "3D model",
    "A textured mesh, or coloured points, for Blender, three.js or MeshLab.",
    [exported("GLB", ".glb"), exported("PLY", "-depth.ply")],
  ],
];

export function openDownloads(store: AppStore): void {
  const status = make("p", { className: "help outcome", role: "status" });
  const save: Saver = async (making) => {
    status.textContent = "Making the file…";
    try {
      const made = await making;
      status.textContent = "";
      if (!made) return;
      const files = [
        new File([made.file], sceneName(store.state) + made.ending, { type: made.file.type }),
      ] as const;
      saveFile(files[0].name, made.file);
      status.textContent = `Saved ${files[0].name}: ${formatCount(made.file.size)} bytes. `;
      const send = () => navigator.share({ files: [...files] }).catch(() => {});
      if (navigator.canShare?.({ files: [...files] })) status.append(button("Send…", send));
    } catch (error) {
      status.textContent = explain(error);
    }
  };
  const download = async ({ ending, isWhole, make: produce }: Download) => {
    const state = await (isWhole ? whenAllCoded : whenCoded)(store);
    const coded = codedIn(state);
    const frame = coded.frames[state.frame] ?? coded.frames[0];
    const file = await runJob((lab) => produce(lab, coded, frame, state.pose, sceneName(state)));
    return { ending, file: new Blob([file as BlobPart]) };
  };
  const group = (title: string, help: string, ...controls: HTMLElement[]) =>
    make(
      "div",
      { className: "download-group", role: "group", ariaLabel: title },
      make("div", {}, make("h3", {}, title), make("p", { className: "help" }, help)),
      ...controls,
    );
  const groups = GROUPS.map(([title, help, downloads]) =>
    group(
      title,
      help,
      make(
        "div",
        { className: "buttons" },
        ...downloads.map((one) => button(one.label, () => save(download(one)))),
      ),
    ),
  );
  const { controls, cancel } = videoControls(store, save);
  const moving = group("Moving picture", "A loop that messengers play. A GIF is half as wide.", ...controls);
  openDialog("Download", moving, ...groups, status).addEventListener("close", cancel);
}
