-- Added to the sample: 10,000 customers and 100,000 orders.
insert into sales.customer (name, email, city)
select 'Café ' || n, 'orders' || n || '@example.com', 'Zürich' from generate_series(0, 9999) n;
insert into sales.sales_order (customer_id, placed_at, total)
select n % 10000 + 1, timestamp '2024-01-01' + n * interval '1 minute', n * 0.37 from generate_series(0, 99999) n;
analyze;

create function sales.usp_list_orders(after int, take int) returns setof sales.sales_order
stable language sql as $$
    select * from sales.sales_order where order_id > after and order_id <= after + take order by order_id;
$$;

-- PostGraphile links a row to a function through a computed column.
create function sales.sales_order_buyer(o sales.sales_order) returns sales.customer
stable language sql as $$
    select * from sales.usp_get_customer(o.customer_id);
$$;
comment on function sales.usp_get_customer is E'@name customers_by_id\n@behavior -connection +list';
comment on function sales.usp_list_orders is E'@name orders\n@behavior -connection +list -orderBy -filterBy';
comment on function sales.usp_list_customers is '@behavior -*';
