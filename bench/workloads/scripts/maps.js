function run(n) {
  const users = [];
  for (let i = 0; i < 4000; i++) users.push(`user-${i}`);
  const sessions = new Map();
  let billed = 0, seed = 7;
  for (let i = 0; i < n; i++) {
    seed = seed * 1021 % 1048573;
    const user = users[seed % 4000];
    const used = sessions.get(user);
    if (used === undefined) sessions.set(user, 1);
    else if (used < 50) sessions.set(user, used + seed % 7);
    else {
      sessions.delete(user);
      billed += used;
    }
  }
  return billed;
}
