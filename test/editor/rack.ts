const guest = (name: string, memory: number, lines = "") =>
  `name = "${name}"\ntype = "hvm"\nmemory = ${memory}\nvcpus = 2\n${lines}`;

/** A folder of guests of which Xen splits two. */
export const HOST_FILES = {
  "rack/xl-host.json": JSON.stringify({
    version: 1,
    xen: "4.20",
    nodes: { count: 3, cpus: 8, memoryGiB: 32, freeGiB: 30 },
  }),
  "rack/1-dns.cfg": guest("dns", 9000, 'vif = ["mac=00:16:3e:00:00:01"]\n'),
  "rack/2-mail.cfg": guest("mail", 9000, 'vif = ["mac=00:16:3e:00:00:01"]\n'),
  "rack/3-web.cfg": guest("web", 9000),
  "rack/4-build.cfg": guest("build", 26000),
  "rack/5-db.cfg": guest("db", 28000),
  "rack/6-typo.cfg": guest("typo", 512, 'on_crash = "reboot"\n'),
};
