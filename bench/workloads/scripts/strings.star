def run(n):
    methods, total = ["GET", "POST", "DELETE"], 0
    for i in range(n):
        line = "%s /Shop/Items/%d?page=%d" % (methods[i % 3], i, i % 40)
        space = line.find(" ")
        path = line[space + 1:line.find("?")].lower()
        route = line[:space] + ":" + path
        if route.startswith("GET:/shop"):
            total += 3
        if route.endswith("7"):
            total += 1
        total += len(route)
    return total
