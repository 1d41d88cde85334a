// Errors, in the core's words.

export function damaged(cause: string): Error {
  return new Error(`${cause}. It is damaged or was cut short: get a fresh copy`);
}

export function leftOut(codec: string): Error {
  const message = `the file uses the codec ${codec}, and "depthlab/decode" reads only contour. Import decode from "depthlab"`;
  return Object.assign(new Error(message), { name: "LeftOutError" });
}
