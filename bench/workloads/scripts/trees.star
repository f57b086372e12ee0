def add(node, key):
    if not node:
        return {"key": key, "left": None, "right": None}
    if key < node["key"]:
        node["left"] = add(node["left"], key)
    else:
        node["right"] = add(node["right"], key)
    return node

def depths(node, depth):
    if not node:
        return 0
    return depth + depths(node["left"], depth + 1) + depths(node["right"], depth + 1)

def run(n):
    tree, seed = None, 7
    for _ in range(n):
        seed = seed * 1021 % 1048573
        tree = add(tree, seed)
    return depths(tree, 1)
