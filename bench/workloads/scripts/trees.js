function add(node, key) {
  if (node === null) return { key, left: null, right: null };
  if (key < node.key) node.left = add(node.left, key);
  else node.right = add(node.right, key);
  return node;
}

function depths(node, depth) {
  if (node === null) return 0;
  return depth + depths(node.left, depth + 1) + depths(node.right, depth + 1);
}

function run(n) {
  let tree = null, seed = 7;
  for (let i = 0; i < n; i++) {
    seed = seed * 1021 % 1048573;
    tree = add(tree, seed);
  }
  return depths(tree, 1);
}
