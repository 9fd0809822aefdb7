import { runBrowserTest } from "./browser";
import { runFirstRunTest } from "./first-run";
import { runHostSuite } from "./host-suite";

runHostSuite()
  .then(() => runBrowserTest())
  .then(runFirstRunTest)
  .catch((error) => {
    console.error(error);
    process.exit(1);
  });
