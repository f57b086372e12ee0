local function add(node, key)
  if not node then return { key = key, left = false, right = false } end
  if key < node.key then node.left = add(node.left, key) else node.right = add(node.right, key) end
  return node
end

local function depths(node, depth)
  if not node then return 0 end
  return depth + depths(node.left, depth + 1) + depths(node.right, depth + 1)
end

function run(n)
  local tree, seed = false, 7
  for _ = 1, n do
    seed = seed * 1021 % 1048573
    tree = add(tree, seed)
  end
  return depths(tree, 1)
end
