// A scene's files, opened in a worker.
import init, { Files, Scene } from "../target/pkg/depthlab.js";

/** The scene with its first map alone. The other views' photos still guide the codecs that use them. */
export async function open({ folder, names }, hints) {
  const { memory } = await init({ module_or_path: "../target/pkg/depthlab_bg.wasm" });
  const fetched = names.map(async (name) =>
    (await fetch(`../${folder}/${encodeURIComponent(name)}`)).bytes(),
  );
  const contents = await Promise.all(fetched);
  const files = new Files(names, (index) => contents[index]);
  const whole = Scene.open(files, files.assign(), hints);
  const [{ views }] = whole.toData();
  whole.free();
  const [first, ...others] = views.filter(({ depth }) => depth);
  for (const view of others) view.depth = undefined;
  return { scene: Scene.fromData([{ views }]), depth: first.depth, memory };
}
