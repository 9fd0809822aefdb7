import { analyseInOrder, type Analysis } from "../analyse";
import { visible } from "../common/words";
import { idsOf } from "../host/host";
import { viewOf } from "../report/view";
import { EXIT, finish, readInputs, type Input, type Options } from "./inputs";
import { drawPlacement } from "./picture";

export function place(paths: string[], options: Options): number {
  const { inputs, problems } = readInputs(paths, options);
  for (const { path } of inputs.filter(({ host, profile }) => !host && !profile.problem)) {
    problems.add(
      `${visible(path)} has no host profile. Give one with --host, or save the output of xl info -n as xl-host.txt beside it.`,
    );
  }
  const placeable = inputs.filter(({ host }) => host);
  const analyses = analyseInOrder(placeable);
  const guests = analyses.map((analysis, index) => ({ input: placeable[index] as Input, analysis }));
  const output =
    options.format === "json"
      ? JSON.stringify({ guests: guests.map(({ input, analysis }) => asJson(input, analysis)) })
      : guests
          .map(({ input, analysis }) => drawPlacement(input.path, viewOf(analysis, input.profile)))
          .join("\n\n");
  return finish(output, analyses.some(({ refusal }) => refusal) ? EXIT.refused : EXIT.fine, problems);
}

function asJson({ path, profile }: Input, analysis: Analysis): object {
  const { guest, prediction, refusal } = analysis;
  const placement = prediction?.placement;
  const common = { path, name: guest.name ?? null };
  const { reasons, assumptions, localPercent, isCloseCall: closeCall } = viewOf(analysis, profile);
  const neededMiB = prediction?.need.neededMiB;
  if (refusal || !placement)
    return {
      ...common,
      created: false,
      reason: refusal?.message,
      rule: refusal?.rule,
      closeCall,
      neededMiB,
      assumptions,
    };
  return {
    ...common,
    created: true,
    nodeAffinity: placement.nodeAffinity,
    vcpus: placement.vcpus,
    neededMiB,
    memoryMiB: placement.allocation.guestMiB,
    nodes: idsOf(placement.host.nodes),
    reason: reasons[0],
    localPercent,
    closeCall,
    assumptions,
  };
}
