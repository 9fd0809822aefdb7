// What the server, the VS Code client and the preview page say to each other, beyond standard LSP.
import type { TextEdit } from "vscode-languageserver-textdocument";

/** Request: `PlacementParams` to `PlacementView`, or null for a document that is not open. */
export const PLACEMENT_REQUEST = "xlcheck/placement";

/** Notification with `PlacementParams`: the document has been analysed anew. */
export const PLACEMENT_CHANGED = "xlcheck/placementChanged";

/** Request: `PlaceOnNodeParams` to `PlaceOnNodeResult`. */
export const PLACE_ON_NODE_REQUEST = "xlcheck/placeOnNode";

/** Request: `PlacementParams` with a folder, to `HostView`. */
export const HOST_REQUEST = "xlcheck/host";

/** The kind of the code action that applies every safe fix. */
export const FIX_ALL_KIND = "source.fixAll.xlcheck";

export interface PlacementParams {
  readonly uri: string;
}

export interface PlaceOnNodeParams extends PlacementParams {
  readonly node: number;
}

/** Edits for this version of the document, or why there are none. */
export type PlaceOnNodeResult =
  | {
      readonly title: string;
      readonly caveat?: string;
      readonly version: number;
      readonly edits: readonly TextEdit[];
    }
  | { readonly problem: string };

export interface UserSettings {
  readonly hostProfile?: string;
  readonly xenVersion?: string;
}

export interface InitializationOptions extends UserSettings {
  /** Asks for `PLACEMENT_CHANGED`. */
  readonly placementNotifications?: boolean;
  /** The client's command that opens its list of completions, for those that lead on to more. */
  readonly suggestCommand?: string;
  /** The client's command for the code lens. It is given the document's URI. */
  readonly previewCommand?: string;
}

/** An analysis, worded for people. Every string is plain text. */
export interface PlacementView {
  readonly name: string | undefined;
  readonly status: "starts" | "refused" | "no-host";
  readonly headline: string;
  /** Whether and where it starts, and how much of its memory is local, in one line. */
  readonly verdict: string;
  /** From 0 to 100, if the guest is placed. */
  readonly localPercent?: number;
  /** Whether a few MiB would change the outcome. */
  readonly isCloseCall: boolean;
  readonly facts: readonly { readonly label: string; readonly text: string }[];
  /** Why, in whole sentences. */
  readonly reasons: readonly string[];
  readonly warnings: readonly string[];
  /** The profile and release that the prediction is for. */
  readonly basis: string;
  readonly assumptions: readonly string[];
  readonly nodes: readonly NodeView[];
  /** Automatic placement's best, in order. Empty if it does not run. */
  readonly candidates: readonly CandidateView[];
  readonly rejected: readonly RejectedView[];
  /** The terms of the memory needed, and last their sum. */
  readonly need: readonly { readonly label: string; readonly amountMiB: number }[];
  /** The profile in use, as a path or an example's name. */
  readonly profile?: { readonly label: string; readonly path: string };
  readonly release: string;
}

export interface CandidateView {
  readonly nodes: readonly number[];
  readonly label: string;
  readonly load: number;
  readonly freeMiB: number;
  /** What sets it apart from the winner, or the winner from the runner-up. */
  readonly criterion: "only" | "load" | "memory" | "order";
  readonly outcome: string;
}

export interface RejectedView {
  readonly label: string;
  readonly needed: string;
  readonly available: string;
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
  /** The running vCPUs that placement counts here. */
  readonly load: number;
  readonly cpuRanges: string;
  readonly cpus: readonly CpuView[];
}

export interface CpuView {
  readonly id: number;
  /** In the hard affinity of a vCPU that is pinned. */
  readonly pinned: boolean;
  /** In the soft affinity of a vCPU that has a preference. */
  readonly preferred: boolean;
  readonly inPool: boolean;
  readonly offline: boolean;
}

/** The guests of a folder on their host, as Xen would start them and as planned. */
export type HostView = PlanView | { readonly problem: string };

export interface PlanView {
  readonly basis: string;
  /** In start order, as are the guests of each layout. */
  readonly files: readonly {
    readonly uri: string;
    readonly file: string;
    readonly change?: { readonly before: string; readonly after: string };
  }[];
  readonly xen: LayoutView;
  readonly plan: LayoutView;
  readonly proof: string;
  readonly assumptions: readonly string[];
}

export interface LayoutView {
  readonly summary: string;
  readonly guests: readonly GuestOutcome[];
  readonly nodes: readonly NodeView[];
}

export interface GuestOutcome {
  readonly name: string | undefined;
  readonly state: "local" | "split" | "remote" | "vnuma" | "refused";
  readonly text: string;
  /** Why it is refused. */
  readonly reason?: string;
  readonly memory: readonly { readonly node: number; readonly amountMiB: number }[];
}

export type ToPreview =
  | { readonly kind: "host"; readonly uri: string; readonly file: string; readonly view: HostView | null }
  | {
      readonly kind: "guest";
      readonly uri: string;
      readonly file: string;
      readonly view: PlacementView | null;
    }
  | { readonly kind: "offer"; readonly node: number; readonly result: PlaceOnNodeResult };

export type FromPreview =
  | { readonly kind: "ready" | "select-profile" | "apply" }
  | { readonly kind: "open"; readonly guest: number }
  /** Asks what placing the guest on a node would take, or has it done. */
  | { readonly kind: "choose" | "place"; readonly node: number };
