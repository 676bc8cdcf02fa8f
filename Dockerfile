# Serves the sample. docs/deployment.md has a Dockerfile for a project of your own.
FROM node:22-slim
WORKDIR /app
COPY . .
RUN npm ci && npm prune --omit=dev --ignore-scripts
ENV NODE_ENV=production HOST=0.0.0.0
USER node
EXPOSE 4000
CMD ["node", "dist/scripts/start.js"]
