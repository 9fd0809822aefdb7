import { render } from "preact";
import type { FromPreview, ToPreview } from "../../server/src/messages";
import { Page } from "./page";

declare function acquireVsCodeApi(): { postMessage(message: FromPreview): void };

const root = document.querySelector("main") ?? document.body;
addEventListener("message", ({ data }: MessageEvent<ToPreview>) => render(<Page {...data} />, root));
acquireVsCodeApi().postMessage("ready");
