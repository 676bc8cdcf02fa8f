insert into sales.customer (name, email, city) values
    ('Harbour Light Café', 'orders@harbourlight.example', 'Bristol'),
    ('Kaffeehaus am Fluss', 'einkauf@amfluss.example', 'Zürich'),
    ('The Reading Room', 'hello@readingroom.example', 'Dublin'),
    ('Café do Mercado', 'compras@mercado.example', 'São Paulo'),
    ('Platform Nine Kiosk', 'kiosk@platformnine.example', null);

insert into sales.product (sku, name, category, price, in_stock) values
    ('BEAN-ESP', 'House espresso, 1 kg', 'Coffee', 19.99, 120),
    ('BEAN-ETH', 'Ethiopian filter roast, 1 kg', 'Coffee', 27.50, 45),
    ('BEAN-DEC', 'Colombian decaf, 1 kg', 'Coffee', 23.25, 30),
    ('TEA-ASSAM', 'Assam loose leaf, 500 g', 'Tea', 12.80, 60),
    ('TEA-SENCHA', 'Sencha, 250 g', 'Tea', 14.10, 25),
    ('KIT-GRINDER', 'Flat burr grinder', 'Equipment', 849.00, 3),
    ('KIT-JUG', 'Milk jug, 600 ml', 'Equipment', 11.45, 40),
    ('KIT-PAPER', 'Filter papers, 100', 'Equipment', 1.39, 500);

insert into sales.sales_order (customer_id, placed_at, status, total) values
    (1, '2024-01-08T09:15:00', 'shipped', 222.80),
    (2, '2024-01-19T14:02:30', 'shipped', 959.00),
    (1, '2024-02-05T08:47:10', 'shipped', 166.44),
    (3, '2024-02-21T16:30:00', 'cancelled', 28.20),
    (4, '2024-03-04T11:20:45', 'open', 413.70),
    (1, '2024-03-11T10:05:00', 'open', 38.40);

insert into sales.order_line (order_id, product_id, quantity, unit_price) values
    (1, 1, 10, 19.99), (1, 7, 2, 11.45),
    (2, 2, 4, 27.50), (2, 6, 1, 849.00),
    (3, 1, 6, 19.99), (3, 3, 2, 23.25),
    (4, 5, 2, 14.10),
    (5, 1, 20, 19.99), (5, 8, 10, 1.39),
    (6, 4, 3, 12.80);
