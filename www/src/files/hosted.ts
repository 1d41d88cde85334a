// Fetching the `.dlab` file that a link names, if the user agrees.

const MOST_MEGABYTES = 64;

export function hostedAddress(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return url;
  throw new Error("A hosted file's address must begin with https:// or http://, and hold no password");
}

export type Consent = (url: URL, signal: AbortSignal) => Promise<boolean>;

export async function fetchHosted(address: string, agrees: Consent, signal: AbortSignal): Promise<File> {
  const url = hostedAddress(address);
  if (!(await agrees(url, signal)))
    throw new Error("The link's file was not fetched. Reload to be asked again");
  const failed = (cause: string) =>
    new Error(`The file on ${url.host} ${cause}. Ask the sender for the file`);
  const unreachable = (): never => {
    throw failed("cannot be fetched: the site is down, redirects, or does not allow other sites to read it");
  };
  // A redirect could lead to a host that the user has not agreed to.
  const how = { credentials: "omit", referrerPolicy: "no-referrer", redirect: "error", signal } as const;
  const response = await fetch(url, how).catch(unreachable);
  if (!response.ok || !response.body) throw failed(`is not there (HTTP ${response.status})`);
  const [reader, parts] = [response.body.getReader(), [] as BlobPart[]];
  for (let bytes = 0; bytes <= MOST_MEGABYTES * 2 ** 20; ) {
    const { value } = await reader.read().catch(unreachable);
    if (!value) return new File(parts, "hosted.dlab");
    parts.push(value);
    bytes += value.length;
  }
  await reader.cancel();
  throw failed(`is over the limit of ${MOST_MEGABYTES} MB`);
}
