/** Fetches and compiles one of the site's wasm modules. */
export async function compile(url: string): Promise<WebAssembly.Module> {
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Part of the page did not load (HTTP ${response.status}). Reload it`);
  // Streaming needs the right media type, which not every static host sends.
  if (response.headers.get("Content-Type") === "application/wasm") {
    return WebAssembly.compileStreaming(response);
  }
  return WebAssembly.compile(await response.arrayBuffer());
}
