export { BasedPath, type BasedPathOptions } from './based-path.js';
export type { Flavor, VmsFlavor } from './flavor.js';
export { mac, os2, posix, vms, win32 } from './flavors/index.js';
export { PathCapsule, type CapsuleMoveOptions, type PathCapsuleOptions } from './path-capsule.js';
export { Path, type ConversionOptions } from './path.js';
export type { FlavorName } from './syntax.js';
export {
  VirtualPath,
  type PathVector,
  type VirtualPathOptions,
  type VirtualTextOptions,
} from './virtual-path.js';
