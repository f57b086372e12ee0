function run(n) {
  const methods = ["GET", "POST", "DELETE"];
  let total = 0;
  for (let i = 0; i < n; i++) {
    const line = `${methods[i % 3]} /Shop/Items/${i}?page=${i % 40}`;
    const space = line.indexOf(" ");
    const path = line.substring(space + 1, line.indexOf("?")).toLowerCase();
    const route = line.substring(0, space) + ":" + path;
    if (route.startsWith("GET:/shop")) total += 3;
    if (route.endsWith("7")) total += 1;
    total += route.length;
  }
  return total;
}
