import type { VNode } from "preact";
import type { CpuView, NodeView } from "../../server/src/messages";

const CPU_USES = [
  { style: "pinned", label: "pinned (hard affinity)", applies: (cpu: CpuView): boolean => cpu.pinned },
  {
    style: "preferred",
    label: "preferred (soft affinity)",
    applies: (cpu: CpuView): boolean => cpu.preferred,
  },
  { style: "outside", label: "outside the pool", applies: (cpu: CpuView): boolean => !cpu.inPool },
];

export function Node({ id, inAffinity, isRemote, totalMiB, guestMiB, freeMiB, cpus }: NodeView): VNode {
  const othersMiB = Math.max(0, totalMiB - guestMiB - freeMiB);
  const segments = Object.entries({ others: othersMiB, guest: guestMiB, free: freeMiB });
  return (
    <section
      class={`node${inAffinity ? " chosen" : ""}${isRemote ? " remote" : ""}`}
      aria-label={`Node ${id}`}
    >
      <h2>
        Node {id}
        {inAffinity && <span class="tag">affinity</span>}
        {isRemote && <span class="tag remote">remote memory</span>}
      </h2>
      <div class="bar" aria-hidden="true">
        {segments.map(
          ([owner, amount]) =>
            amount > 0 && <div class={owner} style={{ width: `${(100 * amount) / totalMiB}%` }} />,
        )}
      </div>
      <p class="figures">
        {guestMiB > 0 && <strong>Guest {size(guestMiB)}</strong>}
        <span class="quiet">
          {totalMiB === 0 ? "No memory" : `${size(freeMiB)} left of ${size(totalMiB)}`}
        </span>
      </p>
      <ul class="cpus" aria-label="CPUs">
        {cpus.length === 0 && <li class="quiet">No CPUs</li>}
        {cpus.map((cpu) => {
          const uses = CPU_USES.filter(({ applies }) => applies(cpu));
          return (
            <li
              class={["cpu", ...uses.map(({ style }) => style)].join(" ")}
              title={[`CPU ${cpu.id}`, ...uses.map(({ label }) => label)].join(", ")}
            >
              {cpu.id}
            </li>
          );
        })}
      </ul>
    </section>
  );
}

/** Explains the marks that these nodes use. */
export function Legend({ nodes }: { nodes: readonly NodeView[] }): VNode {
  const entries = [
    { style: "guest", label: "this guest" },
    { style: "others", label: "others" },
    { style: "free", label: "free" },
    ...CPU_USES.filter(({ applies }) => nodes.some(({ cpus }) => cpus.some(applies))),
  ];
  return (
    <ul class="legend quiet" aria-label="Legend">
      {entries.map(({ style, label }) => (
        <li>
          <span class={`swatch ${style}`} />
          {label}
        </li>
      ))}
    </ul>
  );
}

function size(mib: number): string {
  return mib < 1024 ? `${mib} MiB` : `${Number((mib / 1024).toFixed(1))} GiB`;
}
