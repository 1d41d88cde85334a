// One HTML file that holds a scene, the core and a player, and needs no network.
import wasmUrl from "@core/depthlab_bg.wasm?url";
import { fetchPart } from "../files/assets";
import style from "../player/player.css?inline";
// Vite bundles a worker into one file with no imports, which is what an inline script needs.
import playerUrl from "../player/player.ts?worker&url";
import type { State } from "../state/app";
import { travel } from "../state/camera";
import { payloadWithScene } from "../state/share";
import { sceneName } from "./save";

function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

async function part(url: string): Promise<Blob> {
  return (await fetchPart(url)).blob();
}

/** Gzip, then base64. */
async function packed(content: Blob): Promise<string> {
  const zipped = new Response(content.stream().pipeThrough(new CompressionStream("gzip")));
  const bytes = new Uint8Array(await zipped.arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(""));
}

export async function standalonePage(state: State): Promise<string> {
  const [{ file }, core, player] = await Promise.all([
    payloadWithScene(state),
    part(wasmUrl),
    part(playerUrl),
  ]);
  const { min, max } = travel(state.coded?.frames[0]);
  const [title, nonce] = [escaped(sceneName(state)), crypto.getRandomValues(new Uint32Array(4)).join("")];
  const policy = `default-src 'none'; script-src 'nonce-${nonce}' 'wasm-unsafe-eval'; style-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style nonce="${nonce}">${style}</style>
<main>
<h1>${title}</h1>
<canvas role="img" aria-label="Rendered view"></canvas>
<label>Viewpoint <input type="range" min="${min}" max="${max}" step="0.01" value="${state.pose.x}"></label>
<p><button type="button" hidden>Pause</button> <span role="status">Opening…</span></p>
</main>
<script type="text/plain" id="pose">${JSON.stringify(state.pose)}</script>
<script type="text/plain" id="scene">${await packed(new Blob([file as BlobPart]))}</script>
<script type="text/plain" id="core">${await packed(core)}</script>
<script type="module" nonce="${nonce}">${(await player.text()).replaceAll("</script", "<\\/script")}</script>
</html>
`;
}
