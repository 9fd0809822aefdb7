import type { Release } from "../xen/release";

interface Key {
  /** The first 4.x release whose xl reads it. */
  readonly since: number;
  /** Hovering over it shows the predicted placement. */
  readonly showsPlacement?: true;
  /** It is rare in files of other kinds, so it helps to recognise a guest config. */
  readonly telltale?: true;
}

/** The keys that bear on placement or mark a file as a guest config. */
const KEYS = new Map<string, Key>(
  Object.entries({
    bootloader: { since: 1, telltale: true },
    builder: { since: 1, telltale: true },
    cap: { since: 2 },
    cpu_weight: { since: 2 },
    cpus: { since: 2, showsPlacement: true },
    cpus_soft: { since: 5, showsPlacement: true, telltale: true },
    device_model_stubdomain_override: { since: 2, telltale: true },
    device_model_version: { since: 2, telltale: true },
    disk: { since: 1, telltale: true },
    dtdev: { since: 6, telltale: true },
    extra: { since: 1 },
    firmware: { since: 10 },
    hap: { since: 1 },
    kernel: { since: 1, telltale: true },
    maxmem: { since: 1, showsPlacement: true, telltale: true },
    maxvcpus: { since: 1, showsPlacement: true, telltale: true },
    memory: { since: 1, showsPlacement: true, telltale: true },
    name: { since: 1, showsPlacement: true },
    on_crash: { since: 1, telltale: true },
    on_poweroff: { since: 1, telltale: true },
    on_reboot: { since: 1, telltale: true },
    passthrough: { since: 13 },
    pci: { since: 1 },
    pool: { since: 1, showsPlacement: true },
    ramdisk: { since: 1, telltale: true },
    shadow_memory: { since: 1, telltale: true },
    stdvga: { since: 1 },
    stubdomain_memory: { since: 14, telltale: true },
    type: { since: 10 },
    vcpus: { since: 1, showsPlacement: true, telltale: true },
    vga: { since: 3 },
    videoram: { since: 1 },
    vif: { since: 1, telltale: true },
    vnuma: { since: 6, showsPlacement: true, telltale: true },
  } satisfies Record<string, Key>),
);

export function findKey(name: string): Key | undefined {
  return KEYS.get(name);
}

export function isTooNewFor(name: string, release: Release): boolean {
  return (KEYS.get(name)?.since ?? 0) > release.minor;
}
