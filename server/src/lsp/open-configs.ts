import { basename, dirname } from "node:path";
import type { TextDocuments } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { analyse, type Analysis, type Config } from "../analyse";
import { quote } from "../common/words";
import type { UserSettings } from "../messages";
import { stampOf, type Stamps } from "../workspace/files";
import { PROFILE_NAMES } from "../workspace/find-profile";
import { Profiles, type LoadedProfile } from "../workspace/profiles";
import { Projects } from "../workspace/projects";
import { NEWEST_RELEASE, parseRelease, RELEASE_HINT } from "../xen/release";
import { asSaved } from "./as-saved";
import { pathOf, type ClientSettings } from "./client-settings";

export interface OpenConfig {
  readonly document: TextDocument;
  readonly config: Config;
  readonly analysis: Analysis;
  readonly profile: LoadedProfile;
  readonly settingProblem: string | undefined;
  readonly projectProblem: string | undefined;
  /** The files on disk that the analysis rests on. */
  readonly stamps: Stamps;
}

/** Polling works with every client, for files that do not exist yet, and outside the workspace. */
const POLL_MS = 200;

/** Keeps each open config's analysis in step with its text, the settings and its profile, saved or not. */
export class OpenConfigs {
  private readonly configs = new Map<string, OpenConfig>();
  private readonly refreshing = new Map<string, Promise<void>>();
  private readonly projects = new Projects();
  private readonly profiles = new Profiles((path) =>
    this.documents
      .all()
      .find(({ uri }) => isProfile(uri) && pathOf(uri) === path)
      ?.getText(),
  );

  constructor(
    private readonly documents: TextDocuments<TextDocument>,
    private readonly settings: ClientSettings,
    private readonly publish: (uri: string, config: OpenConfig | undefined, isSameText?: boolean) => void,
  ) {
    documents.onDidChangeContent(({ document: { uri } }) =>
      isProfile(uri) ? this.refreshAll() : this.refresh(uri),
    );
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
    this.refreshStale();
    await this.refreshing.get(uri);
    return this.configs.get(uri);
  }

  refreshAll(): void {
    for (const uri of this.documents.keys()) if (!isProfile(uri)) this.refresh(uri);
  }

  private refreshStale(): void {
    const now = new Map<string, string | undefined>();
    const current = (path: string): string | undefined =>
      (now.has(path) ? now : now.set(path, stampOf(path))).get(path);
    for (const [uri, { stamps }] of this.configs) {
      if ([...stamps].some(([path, stamp]) => current(path) !== stamp)) this.refresh(uri);
    }
  }

  private refresh(uri: string): void {
    const done = this.settings
      .settingsFor(uri)
      .then((settings) => {
        const document = this.documents.get(uri);
        if (!document) return;
        const config = this.analyse(document, settings);
        const isSameText = this.configs.get(uri)?.config.text === config.config.text;
        this.configs.set(uri, config);
        this.publish(uri, config, isSameText);
      })
      .catch((error: unknown) => {
        this.configs.delete(uri);
        this.publish(uri, undefined);
        console.error(`xlcheck failed on ${uri}:`, error);
      });
    this.refreshing.set(uri, done);
  }

  private analyse(edited: TextDocument, { hostProfile, xenVersion }: UserSettings): OpenConfig {
    const path = pathOf(edited.uri);
    const ownStamp = path && stampOf(path);
    const { document, encoding } = asSaved(edited, path);
    const text = document.getText();
    const root = this.settings.rootFor(path);
    const profile = this.profiles.load({ text, path, root, fallback: hostProfile });
    const project = this.projects.load(path ? dirname(path) : root, root);
    const stamps = new Map([...profile.stamps, ...project.stamps]);
    if (path) stamps.set(path, ownStamp);

    const chosen = xenVersion === undefined ? NEWEST_RELEASE : parseRelease(xenVersion);
    const release = profile.host?.release ?? chosen ?? NEWEST_RELEASE;
    const config = { text, encoding, host: profile.host, release, project: project.settings };
    return {
      document,
      config,
      analysis: analyse(config),
      projectProblem: project.problem,
      profile,
      settingProblem: chosen
        ? undefined
        : `The xlcheck.xenVersion setting ${quote(xenVersion ?? "")} is not ${RELEASE_HINT}. Xen ${release.name} is used.`,
      stamps,
    };
  }
}

function isProfile(uri: string): boolean {
  return PROFILE_NAMES.some((name) => basename(uri).endsWith(name));
}
