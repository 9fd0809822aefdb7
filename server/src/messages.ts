// What the server, the VS Code client and the preview page say to each other, beyond standard LSP.

/** Request: `PlacementParams` to `PlacementView`, or null for a document that is not open. */
export const PLACEMENT_REQUEST = "xlcheck/placement";

/** Notification with `PlacementParams`: the document has been analysed anew. */
export const PLACEMENT_CHANGED = "xlcheck/placementChanged";

/** The kind of the code action that applies every safe fix. */
export const FIX_ALL_KIND = "source.fixAll.xlcheck";

export interface PlacementParams {
  readonly uri: string;
}

export interface UserSettings {
  readonly hostProfile?: string;
  readonly xenVersion?: string;
}

export interface InitializationOptions extends UserSettings {
  /** Asks for `PLACEMENT_CHANGED`. */
  readonly placementNotifications?: boolean;
  /** The client's command that opens its list of completions, for those that lead on to more. */
  readonly suggestCommand?: string;
}

/** An analysis, worded for people. Every string is plain text. */
export interface PlacementView {
  readonly name: string | undefined;
  readonly status: "starts" | "refused" | "no-host";
  readonly headline: string;
  readonly facts: readonly { readonly label: string; readonly text: string }[];
  /** Why, in whole sentences. */
  readonly reasons: readonly string[];
  readonly warnings: readonly string[];
  /** The profile and release that the prediction is for. */
  readonly basis: string;
  readonly assumptions: readonly string[];
  readonly nodes: readonly NodeView[];
}

export interface NodeView {
  readonly id: number;
  readonly inAffinity: boolean;
  readonly totalMiB: number;
  readonly guestMiB: number;
  /** What is left once the guest has started. */
  readonly freeMiB: number;
  /** The guest has memory here, but none of its vCPUs may run here. */
  readonly isRemote: boolean;
  readonly cpus: readonly CpuView[];
}

export interface CpuView {
  readonly id: number;
  /** In the hard affinity of a vCPU that is pinned. */
  readonly pinned: boolean;
  /** In the soft affinity of a vCPU that has a preference. */
  readonly preferred: boolean;
  readonly inPool: boolean;
}

export type ToPreview = { readonly view: PlacementView | null; readonly file: string };
export type FromPreview = "ready";
