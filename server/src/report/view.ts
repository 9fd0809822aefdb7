import type { Analysis } from "../analyse";
import { union, type IdSet } from "../common/id-set";
import { named } from "../common/words";
import { cpusOf } from "../host/host";
import type { NodeView, PlacementView } from "../messages";
import { localityOf } from "../placement/locality";
import type { Prediction } from "../placement/prediction";
import { explainDecision } from "../placement/reasons";
import { describeFacts } from "./facts";

export const HOW_TO_ADD_A_PROFILE =
  'Save the output of "xl info -n; xl vcpu-list; xl list -c -n; xl cpupool-list -c" from your host as xl-host.txt beside this file, ' +
  'or name a profile in a "# xlcheck: host=PATH" comment or the xlcheck.hostProfile setting.';

export interface ProfileStatus {
  readonly label: string | undefined;
  /** Why the profile that was asked for cannot be used. */
  readonly problem?: string;
}

/** The wording that the hover, the preview and `xlcheck place` share. */
export function viewOf(analysis: Analysis, profile: ProfileStatus): PlacementView {
  const { guest, prediction, refusal, diagnostics } = analysis;
  const { release, toolstack } = guest.target;
  const common = {
    name: guest.name,
    warnings: diagnostics.filter(({ severity }) => severity === "warning").map(({ message }) => message),
    basis: `${prediction && profile.label ? `${profile.label}, ` : ""}Xen ${release.name}${toolstack === "xl" ? "" : `, ${toolstack}`}`,
    assumptions: assumptionsOf(analysis),
  };
  if (!prediction) {
    const headline = profile.problem
      ? "No prediction: the host profile cannot be used"
      : "No prediction: there is no host profile";
    return {
      ...common,
      status: "no-host",
      headline,
      facts: [],
      reasons: [profile.problem ?? HOW_TO_ADD_A_PROFILE],
      nodes: [],
    };
  }

  const { placement, need } = prediction;
  const affinity = placement && `Node affinity: ${named("node", placement.nodeAffinity)}`;
  return {
    ...common,
    status: refusal ? "refused" : "starts",
    headline: !affinity
      ? "The guest does not start"
      : refusal
        ? `${affinity}, ignoring the errors`
        : affinity,
    facts: describeFacts(guest, prediction),
    reasons: [
      ...(placement ? [explainDecision(guest, need, placement)] : []),
      ...(refusal ? [refusal.message] : []),
    ],
    nodes: nodesOf(prediction),
  };
}

function assumptionsOf({ prediction, restarts }: Analysis): string[] {
  const restart =
    "The guest is running in the profile. This is its restart, with its memory and vCPUs given back first.";
  return [...(restarts ? [restart] : []), ...(prediction?.host.assumptions ?? [])];
}

function nodesOf({ host, placement }: Prediction): NodeView[] {
  const cpuCount = cpusOf(host.nodes).length;
  const restricted = (sets: IdSet[]): Set<number> =>
    new Set(union(sets.filter((cpus) => cpus.length < cpuCount)));
  const pinned = restricted(placement?.vcpus.map(({ hard }) => hard) ?? []);
  const preferred = restricted(placement?.vcpus.map(({ soft }) => soft) ?? []);
  const pool = placement && new Set(placement.pool.cpus);
  const remoteNodes = placement ? localityOf(placement).remoteNodes : [];

  return (placement?.host ?? host).nodes.map(({ id, totalMiB, freeMiB, cpus }, index) => {
    const guestMiB = placement?.allocation.guestMiB[index] ?? 0;
    return {
      id,
      inAffinity: placement?.nodeAffinity.includes(id) ?? false,
      totalMiB,
      guestMiB,
      freeMiB: Math.max(0, Math.round(freeMiB - guestMiB - (placement?.allocation.overheadMiB[index] ?? 0))),
      isRemote: remoteNodes.includes(id),
      cpus: cpus.map((cpu) => ({
        id: cpu,
        pinned: pinned.has(cpu),
        preferred: preferred.has(cpu),
        inPool: pool?.has(cpu) ?? true,
      })),
    };
  });
}
