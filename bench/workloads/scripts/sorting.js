function run(n) {
  const players = [];
  let seed = 7;
  for (let i = 0; i < n; i++) {
    seed = seed * 1021 % 1048573;
    players.push({ number: i, score: seed % 10000 });
  }
  players.sort((a, b) => b.score - a.score || a.number - b.number);
  let checksum = 0;
  for (const player of players) checksum = (checksum * 31 + player.number) % 1048573;
  return checksum;
}
