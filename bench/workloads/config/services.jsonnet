local domain = 'shop.example';

local service(team, region, role) =
  local name = team + '-' + role.name + '-' + region;
  {
    name: name,
    image: 'registry.' + domain + '/' + team + '/' + role.name,
    replicas: if region == 'fra' then role.replicas * 2 else role.replicas,
    ports: [role.port, role.port + 1],
    labels: { team: team, region: region },
    limits: { cpu: role.replicas * 250, memory: role.replicas * 512 },
    url: if role.public then 'https://' + name + '.' + domain else null,
  };

{
  domain: domain,
  teams: ["TEAMS"],
  regions: ['ams', 'fra', 'lon', 'nyc', 'sfo'],
  roles: [
    { name: 'api', port: 8080, replicas: 4, public: true },
    { name: 'web', port: 8443, replicas: 3, public: true },
    { name: 'worker', port: 9000, replicas: 8, public: false },
    { name: 'cache', port: 6379, replicas: 2, public: false },
  ],
  services: [service(team, region, role) for team in $.teams for region in $.regions for role in $.roles],
}
