// Raises a plane by the depth in a .dlab file, and paints it with the file's photo. The pointer turns it.
import { decode } from "depthlab/decode";
import * as THREE from "three";

const [canvas, input, output] = ["canvas", "input", "output"].map((tag) => document.querySelector(tag));
const renderer = new THREE.WebGLRenderer({ canvas, antialias: true });
const camera = new THREE.PerspectiveCamera(35, canvas.width / canvas.height, 0.1, 10);
camera.position.z = 2.4;
// Without a photo, the relief is shown by its shading.
const material = new THREE.MeshLambertMaterial({
  displacementScale: 0.4,
  displacementBias: -0.2,
  flatShading: true,
});
const mesh = new THREE.Mesh(new THREE.PlaneGeometry(1, 1, 512, 512), material);
const scene = new THREE.Scene().add(
  mesh,
  new THREE.AmbientLight("white", 1.5),
  new THREE.HemisphereLight("white", "black", 2),
);

/** From 0 for the farthest point and for missing ones, to 1 for the nearest. */
function displacement({ width, height, values, meaning }) {
  const sign = meaning.kind === "metric" || meaning.near === "dark" ? -1 : 1;
  const known = values.filter(Number.isFinite).map((value) => sign * value);
  const [far, near] = [Math.min, Math.max].map((pick) => known.reduce((a, b) => pick(a, b), known[0]));
  // Half floats, which every WebGL 2 can interpolate.
  const heights = Uint16Array.from(values, (value) =>
    THREE.DataUtils.toHalfFloat((sign * value - far) / (near - far) || 0),
  );
  const texture = new THREE.DataTexture(heights, width, height, THREE.RedFormat, THREE.HalfFloatType);
  return Object.assign(texture, { flipY: true, magFilter: THREE.LinearFilter, needsUpdate: true });
}

async function photo(jpeg) {
  const bitmap = await createImageBitmap(new Blob([jpeg]), { imageOrientation: "flipY" });
  return Object.assign(new THREE.CanvasTexture(bitmap), { colorSpace: THREE.SRGBColorSpace });
}

async function show(file) {
  const [map] = await decode(await file.arrayBuffer());
  const textures = { displacementMap: displacement(map), map: map.jpeg ? await photo(map.jpeg) : null };
  for (const name of Object.keys(textures)) material[name]?.dispose();
  Object.assign(material, textures, { needsUpdate: true });
  mesh.scale.x = map.width / map.height;
  renderer.render(scene, camera);
  return `${map.width}×${map.height}`;
}

input.addEventListener("change", async () => {
  if (input.files[0]) output.value = await show(input.files[0]).catch((error) => error.message);
});

canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
  mesh.rotation.set(offsetY / canvas.clientHeight - 0.5, offsetX / canvas.clientWidth - 0.5, 0);
  renderer.render(scene, camera);
});
