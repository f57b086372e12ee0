domain: "shop.example"
teams: ["TEAMS"]
regions: ["ams", "fra", "lon", "nyc", "sfo"]
roles: [
	{name: "api", port: 8080, replicas: 4, public: true},
	{name: "web", port: 8443, replicas: 3, public: true},
	{name: "worker", port: 9000, replicas: 8, public: false},
	{name: "cache", port: 6379, replicas: 2, public: false},
]

services: [for t in teams for r in regions for role in roles {
	name:  "\(t)-\(role.name)-\(r)"
	image: "registry.\(domain)/\(t)/\(role.name)"
	if r == "fra" {replicas: role.replicas * 2}
	if r != "fra" {replicas: role.replicas}
	ports: [role.port, role.port + 1]
	labels: {team: t, region: r}
	limits: {cpu: role.replicas * 250, memory: role.replicas * 512}
	if role.public {url: "https://\(name).\(domain)"}
	if !role.public {url: null}
}]
