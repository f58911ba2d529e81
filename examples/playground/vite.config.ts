import { defineConfig } from "vite";

export default defineConfig({
  // Relative links let the built folder be served from anywhere.
  base: "./",
  server: { host: "127.0.0.1" },
  preview: { host: "127.0.0.1" },
});
