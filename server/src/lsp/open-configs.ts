import { basename, dirname } from "node:path";
import type { TextDocuments } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { analyse, type Analysis } from "../analyse";
import type { UserSettings } from "../messages";
import { stampOf } from "../workspace/files";
import { PROFILE_NAMES } from "../workspace/find-profile";
import { asSaved } from "./as-saved";
import { pathOf, type ClientSettings } from "./client-settings";
import { Neighbours } from "./neighbours";
import { SetUps, type SetUp } from "./set-up";

export interface OpenConfig extends SetUp {
  readonly document: TextDocument;
  readonly analysis: Analysis;
}

export type Publish = (uri: string, config: OpenConfig | undefined, isSameText?: boolean) => void;

/** Polling works with every client, for files that do not exist yet, and outside the workspace. */
const POLL_MS = 200;
/** Other guests are looked at this long after typing stops, and otherwise at the longer interval. */
const NEIGHBOURS_SOON_MS = 150;
const NEIGHBOURS_MS = 1000;

/** Keeps each open config's analysis in step with its text, the settings, its profile and the guests beside it. */
export class OpenConfigs {
  readonly setUps: SetUps;
  private readonly configs = new Map<string, OpenConfig>();
  private readonly refreshing = new Map<string, Promise<void>>();
  private readonly neighbours = new Neighbours((path) => this.documentAt(path)?.getText());
  private scanning: NodeJS.Timeout | undefined;

  constructor(
    private readonly documents: TextDocuments<TextDocument>,
    private readonly settings: ClientSettings,
    private readonly publish: Publish,
  ) {
    this.setUps = new SetUps(settings, (path) =>
      isProfile(path) ? this.documentAt(path)?.getText() : undefined,
    );
    documents.onDidChangeContent(({ document: { uri } }) => {
      if (isProfile(uri)) return this.refreshAll();
      this.refresh(uri);
      this.scanNeighboursIn(NEIGHBOURS_SOON_MS);
    });
    documents.onDidClose(({ document: { uri } }) => {
      if (isProfile(uri)) return this.refreshAll();
      this.configs.delete(uri);
      this.refreshing.delete(uri);
      settings.forget(uri);
      publish(uri, undefined);
    });
    setInterval(() => this.refreshStale(), POLL_MS).unref();
  }

  async get(uri: string): Promise<OpenConfig | undefined> {
    await this.refreshing.get(uri);
    this.refreshStale(uri);
    await this.refreshing.get(uri);
    return this.configs.get(uri);
  }

  documentAt(path: string): TextDocument | undefined {
    return this.documents.all().find(({ uri }) => pathOf(uri) === path);
  }

  refreshAll(): void {
    for (const uri of this.documents.keys()) if (!isProfile(uri)) this.refresh(uri);
  }

  private refreshStale(only?: string): void {
    const now = new Map<string, string | undefined>();
    const current = (path: string): string | undefined =>
      (now.has(path) ? now : now.set(path, stampOf(path))).get(path);
    for (const [uri, { stamps }] of this.configs) {
      if ((only ?? uri) === uri && [...stamps].some(([path, stamp]) => current(path) !== stamp))
        this.refresh(uri);
    }
  }

  private scanNeighboursIn(delayMs: number): void {
    clearTimeout(this.scanning);
    this.scanning = setTimeout(() => {
      const folders = new Map(
        [...this.configs.keys()].flatMap((uri) =>
          [pathOf(uri) ?? []].flat().map((path) => [uri, dirname(path)] as const),
        ),
      );
      const changed = this.neighbours.scan(new Set(folders.values()));
      for (const [uri, folder] of folders) if (changed.includes(folder)) this.refresh(uri, true);
      if (this.documents.keys().length > 0) this.scanNeighboursIn(NEIGHBOURS_MS);
    }, delayMs).unref();
  }

  /** With `ifChanged`, it publishes only new diagnostics. */
  private refresh(uri: string, ifChanged = false): void {
    const done = this.settings
      .settingsFor(uri)
      .then((settings) => {
        const document = this.documents.get(uri);
        if (!document) return;
        const [before, after] = [this.configs.get(uri), this.analyse(document, settings)];
        this.configs.set(uri, after);
        const said = (config: OpenConfig | undefined): string =>
          JSON.stringify([config?.analysis.diagnostics, [...(config?.stamps ?? [])]]);
        if (!ifChanged || said(before) !== said(after))
          this.publish(uri, after, before?.config.text === after.config.text);
      })
      .catch((error: unknown) => {
        this.configs.delete(uri);
        this.publish(uri, undefined);
        console.error(`xlcheck failed on ${uri}:`, error);
      });
    this.refreshing.set(uri, done);
  }

  private analyse(edited: TextDocument, settings: UserSettings): OpenConfig {
    const path = pathOf(edited.uri);
    const ownStamp = path && stampOf(path);
    const { document, encoding } = asSaved(edited, path);
    const text = document.getText();
    const setUp = this.setUps.of(path, { text, encoding }, settings);
    const unnamed = setUp.profile.span
      ? this.setUps.of(path, { text: "", encoding }, settings).profile.path
      : setUp.profile.path;
    const config = {
      ...setUp.config,
      findRival: path ? this.neighbours.rivalsOf(path, text, unnamed) : undefined,
    };
    return {
      ...setUp,
      config,
      document,
      analysis: analyse(config),
      stamps: path ? new Map([...setUp.stamps, [path, ownStamp]]) : setUp.stamps,
    };
  }
}

function isProfile(name: string): boolean {
  return PROFILE_NAMES.some((ending) => basename(name).endsWith(ending));
}
