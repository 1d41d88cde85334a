// Picture codecs from other projects, which the page offers beside the core's own.
import type { CodecInfo, Parameter } from "../model";

function effort(min: number, max: number, usual: number): Parameter {
  const help = "how hard the encoder searches. More is slower, and gives a better file";
  return { key: "effort", label: "Effort", help, values: { kind: "whole", min, max, default: usual } };
}

const PLAIN = { overlays: [], tunesForView: false, exact: false };

export const RIVALS: CodecInfo[] = [
  {
    ...PLAIN,
    name: "avif",
    title: "AVIF",
    summary: "The AV1 video codec's still pictures, as a rival. It makes no .dlab file",
    howItWorks:
      "Each block is predicted from its decoded neighbours, along one of many directions or from a small palette. " +
      "What is left is transformed and quantised, and filters smooth along edges. " +
      "Here libaom codes one grey plane of up to 12 bits, tuned for PSNR.",
    citation: "Han et al., A Technical Overview of AV1, 2021",
    // On Teddy at equal size, 6 gains 1.3 dB over 4. Going on to 8 gains 0.1 dB in nearly twice the time.
    parameters: [effort(1, 10, 6)],
  },
  {
    ...PLAIN,
    name: "jpeg-xl",
    title: "JPEG XL",
    summary: "JPEG's successor for photos, as a rival. It makes no .dlab file",
    howItWorks:
      "One mode takes cosine transforms of blocks of many sizes, and the other predicts samples after a Haar-like transform. " +
      "Both are tried, as is lossless coding, and the one with less error is kept. " +
      "This build of libjxl takes 8-bit colour only and spends its bits for the eye, which costs it PSNR.",
    citation: "ISO/IEC 18181-1, JPEG XL image coding system, 2022",
    parameters: [effort(3, 9, 7)],
  },
];
