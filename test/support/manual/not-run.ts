/** The code blocks of the manual that its tests do not run, by page, with what is checked in their place. */
export const NOT_RUN: Record<string, { language: string; containing: string; reason: string }[]> = {
  "docs/architecture.md": [{ language: "text", containing: "Worker", reason: "a diagram" }],
  "docs/contributing.md": [{ language: "sh", containing: "npm run test:interop", reason: "starts these tests" }],
  "docs/dashboard.md": [{ language: "sh", containing: "npm run test:interop", reason: "starts these tests" }],
  "docs/firmware.md": [
    { language: "cpp", containing: "httpUpdate", reason: "needs a board; compiled against declarations" },
  ],
  "docs/performance.md": [
    { language: "sh", containing: "npm run bench", reason: "takes minutes and an idle machine; the script exists" },
  ],
  "docs/reliability.md": [
    { language: "sh", containing: "npm run soak", reason: "takes minutes and root; its short form runs" },
  ],
  "docs/self-hosting.md": [
    { language: "sh", containing: "systemctl enable", reason: "needs systemd; the unit is verified, its command run" },
  ],
  "firmware-bridge/README.md": [
    { language: "ini", containing: "platform =", reason: "needs PlatformIO and Espressif's toolchain" },
    { language: "cpp", containing: "Roost.begin", reason: "needs a board; bridge/sketches.test.ts runs it on Linux" },
  ],
};
