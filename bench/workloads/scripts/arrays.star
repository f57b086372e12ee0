def run(n):
    capacity = 2000
    best = [0] * (capacity + 1)
    for item in range(n):
        weight = 5 + item * 37 % 90
        worth = item + item * 53 % 200
        for room in range(capacity, weight - 1, -1):
            packed = best[room - weight] + worth
            if packed > best[room]:
                best[room] = packed
    return best[capacity]
