import { Fragment, type VNode } from "preact";
import type { ToPreview } from "../../server/src/messages";
import { Legend, Node } from "./node";

export function Page({ view, file }: ToPreview): VNode {
  if (!view)
    return <p class="quiet">{file} is no longer open as a guest config. Open one to see its placement.</p>;
  const { name, status, headline, reasons, warnings, nodes, facts, assumptions, basis } = view;
  return (
    <>
      <header class={status}>
        <p class="quiet">
          {name || file} · {basis}
        </p>
        <h1 aria-live="polite">{headline}</h1>
        {reasons.map((reason) => (
          <p>{reason}</p>
        ))}
      </header>
      {warnings.map((warning) => (
        <p class="warning">
          <strong>Warning:</strong> {warning}
        </p>
      ))}
      {nodes.length > 0 && (
        <>
          <div class="nodes">
            {nodes.map((node) => (
              <Node key={node.id} {...node} />
            ))}
          </div>
          <Legend nodes={nodes} />
        </>
      )}
      <dl>
        {facts.map(({ label, text }) => (
          <Fragment key={label}>
            <dt>{label}</dt>
            <dd>{text}</dd>
          </Fragment>
        ))}
      </dl>
      {assumptions.map((assumption) => (
        <p class="quiet">{assumption}</p>
      ))}
    </>
  );
}
