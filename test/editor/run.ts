import { runBrowserTest } from "./browser";
import { runHostSuite } from "./host-suite";

runHostSuite()
  .then(runBrowserTest)
  .catch((error) => {
    console.error(error);
    process.exit(1);
  });
