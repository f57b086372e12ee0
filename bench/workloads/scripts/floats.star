def run(n):
    step, total = 2.5 / n, 0
    for row in range(n):
        for column in range(n):
            re = column * step - 2.0
            im = row * step - 1.25
            x, y, turns = 0.0, 0.0, 0
            while turns < 100 and x * x + y * y <= 4.0:
                next = x * x - y * y + re
                y = 2.0 * x * y + im
                x = next
                turns += 1
            total += turns
    return total
