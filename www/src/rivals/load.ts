// Fetches a rival's wasm when it is first used. These are the builds without threads, which any static host serves.
/// <reference types="@jsquash/avif/emscripten-types.d.ts" />
import avifDecoder from "@jsquash/avif/codec/dec/avif_dec.wasm?url";
import avifEncoder from "@jsquash/avif/codec/enc/avif_enc.wasm?url";
import { initEmscriptenModule } from "@jsquash/avif/utils.js";
import jxlDecoder from "@jsquash/jxl/codec/dec/jxl_dec.wasm?url";
import jxlEncoder from "@jsquash/jxl/codec/enc/jxl_enc.wasm?url";
import { compile } from "../files/assets";
import type { Coding, Frames } from "../model";
import { RIVALS } from "./catalogue";
import { avif, type Coder, jpegXl } from "./coders";

/** The rivals hold several copies of a picture in colour, within 2 GB of wasm memory. */
export const MOST_RIVAL_PIXELS = 4_200_000;

/** Each job gets an instance of its own, whose memory goes when the job is done. */
async function start<Api extends EmscriptenWasm.Module>(
  glue: Promise<{ default: EmscriptenWasm.ModuleFactory<Api> }>,
  url: string,
): Promise<Api> {
  const [factory, module] = await Promise.all([glue, compile(url)]);
  return initEmscriptenModule(factory.default, module);
}

async function startCoder(name: string, effort: number, deep: boolean): Promise<Coder> {
  if (name === "avif") {
    const pair = await Promise.all([
      start(import("@jsquash/avif/codec/enc/avif_enc.js"), avifEncoder),
      start(import("@jsquash/avif/codec/dec/avif_dec.js"), avifDecoder),
    ]);
    return avif(...pair, { effort, deep });
  }
  const pair = await Promise.all([
    start(import("@jsquash/jxl/codec/enc/jxl_enc.js"), jxlEncoder),
    start(import("@jsquash/jxl/codec/dec/jxl_dec.js"), jxlDecoder),
  ]);
  return jpegXl(...pair, { effort });
}

/** The coder for `frames`, if `coding` names a rival. */
export async function loadRival({ codec, parameters }: Coding, frames: Frames): Promise<Coder | undefined> {
  const about = RIVALS.find(({ name }) => name === codec);
  const values = about?.parameters[0]?.values;
  if (!about || values?.kind !== "whole") return undefined;
  const deep = frames[0].views.some(({ depth }) => depth && depth.info.bits > 8);
  return startCoder(codec, Number(parameters.effort ?? values.default), deep).catch((cause) => {
    throw new Error(`${about.title} did not load. Its first use needs a connection: try again with one`, {
      cause,
    });
  });
}
