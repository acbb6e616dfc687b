# The page needs no build. Node.js is here only to lint it and check its types.

.PHONY: lint-web

lint: lint-web

lint-web: node_modules/.package-lock.json
	@npm run --silent lint

node_modules/.package-lock.json: package.json package-lock.json
	@{ command -v node && command -v npm; } >/dev/null || scripts/need nodejs npm
	npm ci --no-audit --no-fund --ignore-scripts
