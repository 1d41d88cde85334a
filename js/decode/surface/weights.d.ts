/** Vite turns such an import into a `data:` address in Base64. */
declare module "*.bin?inline" {
  const address: string;
  export default address;
}
