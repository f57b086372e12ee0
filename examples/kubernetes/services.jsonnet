// The same manifests as services.stof gives, for comparison.
local tag = '1.4.2';

local App = {
  name: error 'name is required',
  env: error 'env is required',
  port: 8080,
  replicas: if self.env == 'prod' then 3 else 1,
  assert self.replicas >= 1,
  memory: 256,  // MiB
  config: { LOG_LEVEL: if $.env == 'dev' then 'debug' else 'info', DB_HOST: 'db.%s.svc' % $.env },
};

local manifests(app) =
  local labels = { app: app.name };
  local metadata = { name: app.name, namespace: app.env, labels: labels };
  local container = {
    name: app.name,
    image: 'registry.example/%s:%s' % [app.name, tag],
    ports: [{ containerPort: app.port }],
    envFrom: [{ configMapRef: { name: app.name } }],
    resources: { limits: { memory: '%dMi' % app.memory } },
  };
  local pod = { metadata: { labels: labels }, spec: { containers: [container] } };
  [
    { apiVersion: 'apps/v1', kind: 'Deployment', metadata: metadata, spec: { replicas: app.replicas, selector: { matchLabels: labels }, template: pod } },
    { apiVersion: 'v1', kind: 'Service', metadata: metadata, spec: { selector: labels, ports: [{ port: 80, targetPort: app.port }] } },
    { apiVersion: 'v1', kind: 'ConfigMap', metadata: metadata, data: app.config },
  ];

local apps = [{ name: 'web' }, { name: 'api', port: 9000, memory: 1024 }, { name: 'mail', replicas: 1, config+: { QUEUE: 'outbox' } }];
local environment(env) = std.flatMap(function(app) manifests(App + app + { env: env }), apps);

{
  dev: environment('dev'),
  staging: environment('staging'),
  prod: environment('prod'),
}
