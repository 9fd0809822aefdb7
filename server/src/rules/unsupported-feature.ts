import type { Rule } from "./rule";

export const unsupportedFeature = {
  id: "unsupported-feature",
  severities: ["error"],
  explanation:
    "The guest asks for something that the host or its own type cannot give: HVM or PV guests, a paging " +
    "mode, or passthrough, which needs an IOMMU and rules out x86 PVH and `memory` below `maxmem`.",
} as const satisfies Rule;
