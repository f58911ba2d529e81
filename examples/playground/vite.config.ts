import { createLogger, defineConfig } from "vite";

// The runtime's source names a worker that only the built package has. The playground starts no threads, so that one
// warning is dropped and all others show.
const logger = createLogger();
const { warnOnce } = logger;
logger.warnOnce = (message, options) => {
  if (!message.includes("igoc-worker.js")) warnOnce(message, options);
};

export default defineConfig({
  // Relative links let the built folder be served from anywhere.
  base: "./",
  customLogger: logger,
  server: { host: "127.0.0.1" },
  preview: { host: "127.0.0.1" },
});
