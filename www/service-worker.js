// Makes the page work offline. The build puts `RELEASE` before this: see scripts/lib/offline.mjs.
const { version, files } = RELEASE;
const { scope } = self.registration;
/** Several copies of the site may share an origin. */
const PREFIX = `depthlab ${scope} `;
const CACHE = PREFIX + version;

async function install() {
  const cache = await caches.open(CACHE);
  // The page's address has no hash in it, so the browser's own cache may hold an older release.
  await cache.addAll([new Request("./", { cache: "reload" }), ...files]);
  await self.skipWaiting();
}

async function activate() {
  const older = (await caches.keys()).filter((name) => name.startsWith(PREFIX) && name !== CACHE);
  // The release before this one stays, since a tab that is still open starts its workers from there.
  await Promise.all(older.slice(0, -1).map((name) => caches.delete(name)));
  await self.clients.claim();
}

/** The network comes first, so that a new release shows at once. */
async function page(request) {
  const kept = () => caches.match("./", { cacheName: CACHE, ignoreVary: true });
  const response = await fetch(request, { cache: "no-cache" }).catch(() => undefined);
  return response && response.status < 500 ? response : ((await kept()) ?? Response.error());
}

/** An asset's name has its content's hash, so a kept one is never stale. */
async function asset(event) {
  const kept = await caches.match(event.request, { ignoreVary: true });
  if (kept) return kept;
  const response = await fetch(event.request);
  const copy = response.clone();
  if (response.ok) event.waitUntil(caches.open(CACHE).then((cache) => cache.put(event.request, copy)));
  return response;
}

self.addEventListener("install", (event) => event.waitUntil(install()));
self.addEventListener("activate", (event) => event.waitUntil(activate()));
self.addEventListener("fetch", (event) => {
  const { method, mode, url } = event.request;
  if (method !== "GET" || !url.startsWith(scope)) return;
  const path = url.slice(scope.length).replace(/[?#].*/s, "");
  if (mode === "navigate" && ["", "index.html"].includes(path)) event.respondWith(page(event.request));
  else if (path.startsWith("assets/")) event.respondWith(asset(event));
});
