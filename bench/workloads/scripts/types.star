def flat(charge, use):
    return charge["rate"]

def metered(charge, use):
    return (use - charge["free"]) * charge["rate"]

def capped(charge, use):
    if use * charge["rate"] > charge["cap"]:
        return charge["cap"] + 0.5
    return charge["floor"] + use * charge["rate"]

def run(n):
    charges = []
    for i in range(20):
        charges.append({"price": flat, "rate": i + 0.75})
        charges.append({"price": metered, "free": i, "rate": 1.25})
        charges.append({"price": capped, "cap": 40 * i, "floor": 3, "rate": 2.5})
    cents = 0
    for i in range(n):
        for charge in charges:
            cents += int(charge["price"](charge, 20 + i % 300) + charge["rate"])
    return cents
