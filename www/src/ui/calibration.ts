// What a calibration leaves open: the range of its depth, and whether a recording's poses make it a rig.

import { byId } from "../dom";
import type { AppStore } from "../state/app";
import { withHints } from "../state/failure";
import type { Sources } from "../state/sources";

export function mountCalibration(store: AppStore, sources: Sources): void {
  const [near, far] = [byId("range-near", HTMLInputElement), byId("range-far", HTMLInputElement)];
  for (const end of [near, far]) {
    end.addEventListener("change", () => {
      const { upload } = store.state;
      // One end alone is half way to an answer.
      if (!upload || !end.reportValidity() || !near.value !== !far.value) return;
      const depthRange = near.value ? ([near.valueAsNumber, far.valueAsNumber] as const) : undefined;
      void sources.openUpload(withHints(upload, { depthRange }));
    });
  }
  const poses = byId("poses", HTMLInputElement);
  poses.addEventListener("change", () => {
    const { upload } = store.state;
    if (upload) void sources.assignAgain(withHints(upload, { poses: poses.checked }));
  });

  store.watch(["upload"], ({ upload }) => {
    const used = upload?.files.filter((_, index) => upload.places[index]?.role === "calibration") ?? [];
    const isTrajectory = ({ name }: { name: string }) => /(groundtruth|\.pose)\.txt$/.test(name);
    byId("range").hidden = !used.some(({ name }) =>
      /calibparams|\.cfg$|(?<!transforms\w*)\.json$/i.test(name),
    );
    [near.value, far.value] = [
      `${upload?.hints.depthRange?.[0] ?? ""}`,
      `${upload?.hints.depthRange?.[1] ?? ""}`,
    ];
    byId("poses-row").hidden = !upload?.files.some(isTrajectory);
    poses.checked = used.some(isTrajectory);
  });
}
