def ways(n, largest):
    if n == 0:
        return 1
    if n < 0 or largest == 0:
        return 0
    return ways(n - largest, largest) + ways(n, largest - 1)

def run(n):
    return ways(n, n)
