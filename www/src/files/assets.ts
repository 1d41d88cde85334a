// Fetching the site's own files.
const compiled = new Map<string, Promise<WebAssembly.Module>>();

export function notLoaded(cause = "no connection"): Error {
  return new Error(`Part of the page did not load (${cause}). Try again, or reload it`);
}

export async function fetchPart(url: string): Promise<Response> {
  const response = await fetch(url).catch(() => undefined);
  if (response?.ok) return response;
  throw notLoaded(response && `HTTP ${response.status}`);
}

async function fetchModule(url: string): Promise<WebAssembly.Module> {
  const response = await fetchPart(url);
  // Streaming needs the right media type, which not every static host sends.
  if (response.headers.get("Content-Type") === "application/wasm") {
    return WebAssembly.compileStreaming(response);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}

/** Fetches and compiles one of the site's wasm modules: once, or again after a failure. */
export function compile(url: string): Promise<WebAssembly.Module> {
  const module = compiled.get(url) ?? fetchModule(url);
  compiled.set(url, module);
  module.catch(() => compiled.delete(url));
  return module;
}
