def new_line(price, quantity):
    return {"price": price, "quantity": quantity, "shipping": 40}

def total(line):
    return line["price"] * line["quantity"] + line["shipping"]

def run(n):
    revenue = 0
    for i in range(n):
        line = new_line(100 + i % 900, 1 + i % 5)
        if line["quantity"] > 3:
            line["shipping"] = 0
        revenue += total(line)
    return revenue
