import { describe, expect, test } from "vitest";
import { analyse } from "../server/src/analyse";
import { readProjectSettings } from "../server/src/workspace/project-schema";
import { NEWEST_RELEASE } from "../server/src/xen/release";
import { BASE, expectDiagnostics, host, run, withBase } from "./support/fixtures";

const HVM = 'name = "g"\ntype = "hvm"\nmemory = 1024\nvcpus = 2\n';
const rulesOf = (...args) => run(...args).diagnostics.map(({ rule }) => rule);

test("keys that xl does not read", () => {
  expectDiagnostics(`
    maxcpus = 4
    ^^^^^^^ warning unknown-key: Write maxvcpus.
    cpu = 2
    ^^^ warning unknown-key: vcpus for the number of vCPUs, or cpus to pin
    ramdsik = "/r"
    ^^^^^^^ warning unknown-key: Did you mean ramdisk?
    vcpu = 4
    ^^^^ warning unknown-key: vcpus, which is set already
    on_xend_stop = "shutdown"
    ^^^^^^^^^^^^ warning unknown-key: /etc/xen/auto
    bios = "nonsense"
    ^^^^ warning ignored-key: for HVM guests, and this one is PV for want of a type
    pvh = 1
    ^^^ warning ignored-key: only Xen 4.4 to 4.8
    usb = 0`);
});

test("a misspelt memory is not also reported as unset", () =>
  expect(rulesOf(BASE.replace("memory", "memroy"))).toEqual(["unknown-key"]));

test("a release does not read the keys, values and fields of later ones", () => {
  expectDiagnostics(
    `
    type = "hvm"
    ^^^^ warning ignored-key: Write builder = "hvm"
    on_crash = "soft-reset"
               ^^^^^^^^^^^^ error invalid-value: Only Xen 4.7 and later
    vif = ["mtu=9000"]
            ^^^ warning unknown-field: Only Xen 4.15 and later`,
    undefined,
    BASE,
    "4.6",
  );
});

test("an Arm config is scolded only on an x86 host", () => {
  const text = withBase('gic_version = "v3"\ndtdev = ["/soc/a"]\ntimer_mode = "unknown"\n');
  expect(rulesOf(text)).toEqual([]);
  expect(rulesOf(withBase('gic_version = "v3"\n'), host())).toEqual(["ignored-key"]);
  expect(rulesOf(withBase('gic_version = "v3"\ne820_host = 1\n'), host({ architecture: "arm" }))).toEqual([
    "ignored-key",
  ]);
});

test("values that xl takes for something else", () => {
  expectDiagnostics(
    `
    maxmem = "2G"
             ^^^^ warning wrong-value-kind: treats maxmem as unset. Write 2048.
    acpi = "yes"
           ^^^^^ warning wrong-value-kind: Write 1.
    boot = ["c"]
           ^^^^^ warning wrong-value-kind: single value
    vif = ["", ["bridge=a"], "bridge=b"]
               ^^^^^^^^^^^^ warning wrong-value-kind: drops this item and all after it
    device_model_args = "-a"
                        ^^^^ error wrong-value-kind: refuses the config
    cpu_weight = 0100
                 ^^^^ warning octal-number: cpu_weight is 64
    cap = 07
    videoram = "16"
    cpus = ["0", "1", "2", "3"]
                      ^^^^^^^^ warning cpus-list-length: ignores 2 items
    cpus_soft = "nodes:0,1"
                         ^ warning node-list`,
    undefined,
    HVM,
  );
});

test("node:N followed by CPUs is left alone", () => expectDiagnostics('cpus_soft = "node:0,6-7"', host()));

test("vCPUs that share a CPU through a list are counted together", () => {
  expectDiagnostics(`
    vcpus = 3; cpus = ["0", "0-1", "1"]
                            ^^^^^ warning oversubscribed-cpus: 3 vCPUs must take turns on CPUs 0-1`);
  expectDiagnostics('maxvcpus = 4; cpus = "0-1"');
});

test("deprecated keys are tagged, and warn only where xl does", () => {
  const found = expectDiagnostics(
    `
    builder = "hvm"
    ^^^^^^^ hint deprecated-key: Write type = "hvm".
    timer_mode = 1
                 ^ warning deprecated-key: no_delay_for_missed_ticks
    vif = ["netdev=eth0"]
            ^^^^^^ warning deprecated-key: gatewaydev`,
  );
  expect(found.map(({ tag }) => tag)).toEqual(Array(3).fill("deprecated"));
  expect(rulesOf(withBase('builder = "hvm"\n'), undefined, "4.9")).toEqual([]);
});

test("a PV guest's screen keys need vnc and no vfb", () => {
  expectDiagnostics('vnc = 1; vnclisten = "::1"');
  expectDiagnostics(`
    vfb = ["vnc=1"]; vncpasswd = "x"
                     ^^^^^^^^^ warning overridden-key: inside the vfb string`);
});

describe("inside device strings", () => {
  test.each([
    `disk = ["phy:/dev/a,xvda,w!"]
                         ^^ error invalid-device: Write w.`,
    `disk = ["/dev/a,xvda,w"]
                ^^^^ error invalid-device: for the disk's format`,
    `disk = ["vdev=xvda,fromat=raw,target=/a"]
                   ^^^^^^ error unknown-field: Did you mean format?`,
    `disk = ["vdev=xvda,target=/a,access=ro"]
                   ^^^^^^^^^^^^^^^^^^^ warning misread-device: takes the rest of the string`,
    `disk = ["fiel:/a,xvda,w"]
         ^^^^^ error invalid-device: Did you mean file:?`,
    `disk = ["/a,raw,xvda,r"]
                     ^ error unusable-device: read-only hard disk`,
    `disk = ["/a,,hda", "/b,,xvda"]
                        ^^^^ warning duplicate-vdev: "hda" already`,
    String.raw`vif = ["script=\"a\",brigde=b"]
                     ^^^^^^ warning unknown-field: Did you mean bridge?`,
    `vif = ["mac=00:16:3e:01:02"]
            ^^^^^^^^^^^^^^ warning bad-mac: six hexadecimal bytes`,
    `vif = ["mac=00:16:3e:01:02:03 bridge=a"]
                              ^^^^^^^^ warning misread-device: bridge is not set`,
    `vif = ["bridge=a,bridge=b"]
        ^^^^^^^^ warning misread-device: sets it again`,
    `vif = ["rate=10Mbps"]
             ^^^^^^ error invalid-device`,
    `vfb = ["vnc=yes"]
            ^^^ warning misread-device: as 0. Write 1.`,
    `pci = ["01:00:0"]
        ^^^^^^^ error invalid-device: crashes on the PCI address "01:00:0". Write 01:00.0.`,
    `pci = ["01:00.0, seize=1"]
                ^^^^^^ error unknown-field: Remove the space`,
    `usbdev = ["hostbus=001,hostaddr=010"]
                                ^^^ warning misread-device: octal, and gets 8`,
    `virtio = ["type=virtio,device,transport=pci"]
                                        ^^^ error invalid-device: Write mmio`,
    `p9 = ["tag=a,path=/srv"]
      ^^^^^^^^^^^^^^^^^ error invalid-device: needs security_model=`,
    `smbios = ["system_vendor=a"]
           ^^^^^^^^^^^^^ error unknown-field`,
    `cpuid = "avx=0"
         ^^^^^ warning misread-device: first word is not host`,
    `viridian = ["base", "frq"]
                    ^^^^^ error invalid-value: Write freq`,
    `memory = 2; vga = "none"; vnuma = [["pnode=0", "size=2G", "vcpus=0-1"]]
                                                     ^^ warning misread-device: as 2. Write 2048.`,
  ])("%s", (fixture) => expectDiagnostics(fixture, undefined, HVM));

  test.each([
    `disk = ['file:/srv//a.img,xvda2,w', 'phy:/dev/a,ioemu:hdb,w', ',hdc:cdrom,r', 'rbd:pool/a,raw,xvde']`,
    `vif = [ 'ip=192.0.2.10 192.0.2.11 ,mac=00:16:3E:21:28:31', '', 'type=ioemu, model=e1000,' ]`,
    `p9 = ["type=xen_9pfsd, security_model = none, max-files=10"]`,
    `virtio = ["type=virtio,device22,transport=mmio"]`,
    `smbios = ["oem=a,b=c"]`,
  ])("%s is sound", (line) => expectDiagnostics(line, undefined, HVM));

  test("a vdev used twice fails the real create", () =>
    expect(run(`${HVM}disk = ["/a,,xvdb", "/b,,d1p0"]\n`, host()).refusal.rule).toBe("duplicate-vdev"));
});

describe("what is not a plain guest config", () => {
  test("a Jinja template gets one notice, and its plain lines are checked", () => {
    expectDiagnostics(
      `
      # {{ ansible_managed }}
      name = 'vm-{{ name|d('a') }}'
                 ^^^^^^^^^^^^^^^^^ error template
      {% if big %}
      memory = {{ memory }}
      vcpus = 8
      {% else %}
      vcpus = 1
      {% endif %}
      on_crash = "{{ action }}"
      maxcpus = {{ count }}
      ^^^^^^^ warning unknown-key
      vif = [
        {% for nic in nics %}
        "mac={{ nic }}",
        {% endfor %}
        "brigde=a",
         ^^^^^^ warning unknown-field
      ]`,
      undefined,
      "",
    );
  });

  test("so does one for str.format", () =>
    expect(
      rulesOf('name = "{name}"\nmemory={mem}\ndisk = [ {a}\n {b}\n ]\n{off}vnc = 1\nkernel = "/k"\n'),
    ).toEqual(["template"]));

  test("placeholders inside strings alone are information", () =>
    expect(run(withBase('memory = "{{ memory }}"\n')).diagnostics).toMatchObject([
      { rule: "template", severity: "info" },
    ]));

  test.each(['extra = "a={b} c"', `extra = '{"net": {"if": "a"}}'`, "# {{ note }}"])(
    "%s is no template",
    (line) => expectDiagnostics(line),
  );

  test("a Python config gets one error, and its variables are not keys", () => {
    expectDiagnostics(
      `
import os, re
^^^^^^^^^^^^^ error python-config
arch = os.uname()[4]
if re.search('64', arch):
    libdir = 'lib64'
else:
    libdir = 'lib'
kernel = '/usr/' + libdir + '/kernel'
acpi = True
on_crash = "reboot"
           ^^^^^^^^ error invalid-value`,
    );
  });

  test("a cpupool config is no broken guest, and is not placed", () => {
    const { diagnostics, refusal } = run('name = "p"\nsched = "credit"\nnodes = [0]\n', host());
    expect(diagnostics).toMatchObject([{ rule: "cpupool-config", severity: "info" }]);
    expect(refusal.rule).toBe("cpupool-config");
  });
});

describe("switching rules off", () => {
  test("a comment covers its line, the next setting or the file", () => {
    expectDiagnostics(`
      a1 = 1 # ours # xlcheck: disable=unknown-key
      a2 = 1
      ^^ warning unknown-key
      # xlcheck: disable=bad-mac, unknown-field because of the fork

      vif = [
        "queues=2",
        "mac=01:00:00:00:00:01",
      ]
      vfb = ["a=1"]
              ^ warning unknown-field`);
    expect(rulesOf(`# xlcheck: disable=unknown-key\n${BASE}a1 = 1\na2 = 1\n`)).toEqual([]);
  });

  test("settings set severities and name extra keys, and leave the prediction true", () => {
    const project = readProjectSettings(
      '{ "rules": { "octal-number": "error", "invalid-value": "off" }, "extraKeys": ["vrtc", "vif.queues"] }',
    );
    const text = `${BASE}vrtc = 1\nvif = ["queues=2"]\ncpu_weight = 010\non_crash = "x"\n`;
    const { diagnostics, refusal } = analyse({
      text,
      encoding: "utf-8",
      host: undefined,
      release: NEWEST_RELEASE,
      project,
    });
    expect(diagnostics).toMatchObject([{ rule: "octal-number", severity: "error" }]);
    expect(refusal.rule).toBe("invalid-value");
  });

  test.each([
    ['{ "rules": { "unknown-keys": "off" } }', "rules.unknown-keys is not a field"],
    ['{ "rules": { "unknown-key": "never" } }', "must be one of"],
    ['{ "extraKeys": "a" }', "extraKeys must be a list"],
    ['{ "version": 2 }', "newer xlcheck"],
  ])("the settings %s are refused", (text, words) => expect(() => readProjectSettings(text)).toThrow(words));
});
