// Unpacks Chromium with its libraries and fonts into TMPDIR, beside a script that starts it with them.
import { writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

// The package unpacks the libraries that a bare machine lacks only where it sees this.
process.env.AWS_EXECUTION_ENV = "AWS_Lambda_nodejs22.x";
const { default: chromium } = await import("@sparticuz/chromium");
await chromium.executablePath();

const fonts = `<fontconfig><dir>${tmpdir()}/fonts</dir><cachedir>${tmpdir()}/cache</cachedir></fontconfig>`;
writeFileSync(join(tmpdir(), "fonts.conf"), fonts);
const script = `#!/bin/sh
here=$(dirname "$0")
LD_LIBRARY_PATH="$here/al2023/lib" FONTCONFIG_FILE="$here/fonts.conf" exec "$here/chromium" "$@"
`;
writeFileSync(join(tmpdir(), "start"), script, { mode: 0o755 });
